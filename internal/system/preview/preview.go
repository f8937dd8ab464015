// Package preview serves one page on the loopback address, and sends each new version of it to the browsers that show it.
package preview

import (
	"bytes"
	"crypto/rand"
	_ "embed" // for the script
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"
)

//go:embed reload.js
var script string

// blank is shown until there is a report.
const blank = `<!doctype html><html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,"><title>mcrun</title><style></style></head><body></body></html>`

// state is what a browser is told.
type state struct {
	// Version differs for each page, among all servers.
	Version string `json:"version"`
	// Status says what is going on. Faults are shown above the last good page, and Failed says that there is an error among them.
	Status string `json:"status"`
	Faults string `json:"faults"`
	Failed bool   `json:"failed"`
}

// Server holds the page in memory, and reads no file.
type Server struct {
	server *http.Server
	port   string

	mutex   sync.Mutex
	page    []byte
	state   state
	changed chan struct{} // closed at the next change
}

// Listen starts a server. The port 0 stands for any that is free.
func Listen(port int) (*Server, error) {
	listener, err := net.Listen("tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	s := &Server{page: []byte(blank), state: state{Version: rand.Text()}, changed: make(chan struct{})}
	_, s.port, _ = net.SplitHostPort(listener.Addr().String()) // it has one
	s.server = &http.Server{Handler: s, ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = s.server.Serve(listener) }() // it ends with Close
	return s, nil
}

// Address is that of the page.
func (s *Server) Address() string { return "http://127.0.0.1:" + s.port + "/" }

// Close ends all connections.
func (s *Server) Close() { _ = s.server.Close() }

// Working tells what the next page waits for.
func (s *Server) Working(status string) { s.change(func() { s.state.Status = status }) }

// Show replaces the page, unless html is nil, and the faults.
func (s *Server) Show(html []byte, faults string, failed bool) {
	s.change(func() {
		if s.state = (state{Version: s.state.Version, Faults: faults, Failed: failed}); html != nil && !bytes.Equal(html, s.page) {
			s.page, s.state.Version = html, rand.Text()
		}
	})
}

func (s *Server) change(apply func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	apply()
	close(s.changed)
	s.changed = make(chan struct{})
}

func (s *Server) now() ([]byte, state, <-chan struct{}) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.page, s.state, s.changed
}

// isOwn refuses another site's page, and another site's name that has been pointed at this machine.
func (s *Server) isOwn(r *http.Request) bool {
	hosts := []string{"127.0.0.1:" + s.port, "localhost:" + s.port}
	if s.port == "80" {
		hosts = append(hosts, "127.0.0.1", "localhost")
	}
	return slices.Contains(hosts, r.Host) && slices.Contains([]string{"", "http://" + r.Host}, r.Header.Get("Origin"))
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
	switch {
	case !s.isOwn(r):
		http.Error(w, "this preview is only for "+s.Address(), http.StatusForbidden)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		http.Error(w, "this preview can only be read", http.StatusMethodNotAllowed)
	case r.URL.Path == "/":
		s.servePage(w)
	case r.URL.Path == "/events":
		s.serveEvents(w, r)
	default:
		http.Error(w, "the preview has only the report; mcrun run writes the other files", http.StatusNotFound)
	}
}

// policy is the end of a report's own Content-Security-Policy, to which the preview adds its one script.
const policy = "style-src 'unsafe-inline'"

func (s *Server) servePage(w http.ResponseWriter) {
	page, state, _ := s.now()
	nonce := rand.Text()
	page = bytes.Replace(page, []byte(policy), []byte(policy+"; connect-src 'self'; script-src 'nonce-"+nonce+"'"), 1)
	encoded, _ := json.Marshal(state) // it has only strings and a flag, and < is escaped in them
	page = bytes.Replace(page, []byte("</head>"), fmt.Appendf(nil, "<meta name=\"version\" content=\"%s\">\n<script nonce=\"%s\">\nconst first = %s;\n%s</script>\n</head>", state.Version, nonce, encoded, script), 1)
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "frame-ancestors 'none'")
	_, _ = w.Write(page) // the browser may have gone
}

// serveEvents sends the state at once, and at each change.
func (s *Server) serveEvents(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/event-stream")
	for r.Method == http.MethodGet {
		_, state, changed := s.now()
		encoded, _ := json.Marshal(state) // as above
		if fmt.Fprintf(w, "retry: 500\ndata: %s\n\n", encoded); http.NewResponseController(w).Flush() != nil {
			return
		}
		select {
		case <-changed:
		case <-r.Context().Done():
			return
		}
	}
}
