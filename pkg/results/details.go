package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
)

// detailFields is Details without its methods.
type detailFields Details

// MarshalJSON implements json.Marshaler.
func (d Details) MarshalJSON() ([]byte, error) {
	fields, err := json.Marshal(detailFields(d))
	if len(d.Named) == 0 || err != nil {
		return fields, err
	}
	named, err := json.Marshal(d.Named)
	if len(fields) == len("{}") || err != nil {
		return named, err
	}
	return bytes.Join([][]byte{fields[:len(fields)-1], named[1:]}, []byte(",")), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (d *Details) UnmarshalJSON(data []byte) error {
	var all map[string]json.RawMessage
	if err := errors.Join(json.Unmarshal(data, (*detailFields)(d)), json.Unmarshal(data, &all)); err != nil || len(all) == 0 {
		return err
	}
	for field := range reflect.TypeFor[Details]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		delete(all, name)
	}
	for name, value := range all {
		var number Number
		if json.Unmarshal(value, &number) != nil {
			continue // a later version may store other things
		} else if d.Named == nil {
			d.Named = map[string]Number{}
		}
		d.Named[name] = number
	}
	return nil
}
