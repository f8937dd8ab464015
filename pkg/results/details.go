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

// MarshalJSON implements json.Marshaler. It writes one object, in which the Named details follow the others.
func (d Details) MarshalJSON() ([]byte, error) {
	fields, err := json.Marshal(detailFields(d))
	if len(d.Named) == 0 || err != nil {
		return fields, err
	}
	named, err := json.Marshal(d.Named)
	if string(fields) == "{}" || err != nil {
		return named, err
	}

	fields = bytes.TrimSuffix(fields, []byte("}"))
	named = bytes.TrimPrefix(named, []byte("{"))
	return bytes.Join([][]byte{fields, named}, []byte(",")), nil
}

// UnmarshalJSON implements json.Unmarshaler. The numbers that have no field go into Named.
func (d *Details) UnmarshalJSON(data []byte) error {
	var others map[string]json.RawMessage
	fieldsErr := json.Unmarshal(data, (*detailFields)(d))
	othersErr := json.Unmarshal(data, &others)
	err := errors.Join(fieldsErr, othersErr)
	if err != nil || len(others) == 0 {
		return err
	}

	for field := range reflect.TypeFor[Details]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		delete(others, name)
	}
	for name, value := range others {
		var number Number
		isNumber := json.Unmarshal(value, &number) == nil
		if !isNumber { // a later version may store other things
			continue
		}
		if d.Named == nil {
			d.Named = map[string]Number{}
		}
		d.Named[name] = number
	}
	return nil
}
