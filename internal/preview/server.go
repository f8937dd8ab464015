package preview

import (
	"bytes"
	"crypto/rand"
	_ "embed" // for the scripts
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"sync"
	"time"
)

// This file serves one page on the loopback address. The browsers that show it ask, a few times a second, whether it
// has changed. They ask, and are not told over a connection that stays open, because a browser opens at most six
// connections to one server, for all its tabs together. Short requests also pass through any proxy.

// headerTimeout frees a connection on which no request comes.
const headerTimeout = 10 * time.Second

//go:embed place.js
var placeScript string

//go:embed reload.js
var reloadScript string

// blank is shown until there is a report.
const blank = `<!doctype html><html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">` +
	`<title>mcrun</title><style></style></head><body></body></html>`

// state is what a browser is told.
type state struct {
	// Version differs for each page, among all servers.
	Version string `json:"version"`
	// Status says what is going on.
	Status string `json:"status"`
	// Faults are shown above the last good page, and Failed says that there is an error among them.
	Faults string `json:"faults"`
	Failed bool   `json:"failed"`
}

// Server holds the page in memory, and reads no file.
type Server struct {
	server  *http.Server
	address string

	mutex sync.Mutex
	page  []byte
	state state
}

// Listen starts a server. The port 0 stands for any that is free.
// It answers to this machine's own names, and to allowedHosts.
func Listen(port int, allowedHosts []string) (*Server, error) {
	listener, err := net.Listen("tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return nil, err
	}
	s := &Server{
		address: "http://" + listener.Addr().String() + "/",
		page:    []byte(blank),
		state:   state{Version: rand.Text()},
	}

	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", s.servePage)
	routes.HandleFunc("GET /state", s.serveState)
	routes.HandleFunc("GET /", func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "the preview has only the report; mcrun run writes the other files", http.StatusNotFound)
	})
	s.server = &http.Server{Handler: guard(routes, allowedHosts), ReadHeaderTimeout: headerTimeout}
	go func() { _ = s.server.Serve(listener) }() // it ends with Close
	return s, nil
}

// Address is that of the page.
func (s *Server) Address() string { return s.address }

// Close ends all connections.
func (s *Server) Close() { _ = s.server.Close() }

// Working sets the status that the browsers show while the next page is being made. "" clears it.
func (s *Server) Working(status string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.state.Status = status
}

// Show sets the page, and the faults that are shown above it. If html is nil, the last good page stays.
// A page that has changed gets a new version, which makes the browsers load it.
func (s *Server) Show(html []byte, faults string, failed bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.state.Faults = faults
	s.state.Failed = failed
	if html != nil && !bytes.Equal(html, s.page) {
		s.page = html
		s.state.Version = rand.Text()
	}
}

func (s *Server) current() ([]byte, state) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.page, s.state
}

// policy is the end of a report's own Content-Security-Policy, to which the preview adds its one script.
const policy = "style-src 'unsafe-inline'"

// headEnd is the template that replaces a page's </head>. It takes the page's version, the nonce, the server's state
// as JSON, and the two scripts. Those start from that state, and then keep asking the server for a newer one.
const headEnd = `<meta name="version" content="%s">
<script nonce="%s">
const first = %s;
%s%s</script>
</head>`

func (s *Server) servePage(w http.ResponseWriter, _ *http.Request) {
	page, state := s.current()

	// A report allows no script. The preview's own is let through by a nonce: a random word, new for each request,
	// that both the policy and the script carry.
	nonce := rand.Text()
	widerPolicy := policy + "; connect-src 'self'; script-src 'nonce-" + nonce + "'"
	page = bytes.Replace(page, []byte(policy), []byte(widerPolicy), 1)

	encoded, _ := json.Marshal(state) // it has only strings and a flag, and < is escaped in them
	withScript := fmt.Appendf(nil, headEnd, state.Version, nonce, encoded, placeScript, reloadScript)
	page = bytes.Replace(page, []byte("</head>"), withScript, 1)

	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "frame-ancestors 'none'")
	_, _ = w.Write(page) // the browser may have gone
}

func (s *Server) serveState(w http.ResponseWriter, _ *http.Request) {
	_, state := s.current()
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(state) // the browser may have gone
}
