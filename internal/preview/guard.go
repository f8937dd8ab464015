package preview

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// loopbackNames cannot belong to a site on the web.
var loopbackNames = []string{"127.0.0.1", "localhost", "::1"}

// guard wraps the server's routes, so that other web sites cannot read the report. They could try in two ways:
//
//   - A page of theirs asks for the report. The browser then names that site in the header Origin.
//   - A site points its own name at this machine (DNS rebinding). The header Host then has that name.
//
// The port in Host does not matter: behind ssh -L it is the one that was forwarded.
func guard(routes http.Handler, allowedHosts []string) http.Handler {
	names := slices.Clone(loopbackNames)
	for _, host := range allowedHosts {
		names = append(names, nameOf(host))
	}

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")

		switch {
		case !slices.Contains(names, nameOf(r.Host)):
			http.Error(w, "this preview is only for localhost; if you reach it through a proxy of your own, "+
				"such as JupyterHub's, "+
				"start mcrun preview with --allow-host and the proxy's host name", http.StatusForbidden)
		case isFromOtherSite(r):
			http.Error(w, "this preview is not for the pages of other sites", http.StatusForbidden)
		default:
			routes.ServeHTTP(w, r)
		}
	})
}

// isFromOtherSite reports whether a request names an origin other than the host to which it is sent.
func isFromOtherSite(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	return origin != "" && origin != "http://"+r.Host && origin != "https://"+r.Host
}

// nameOf returns the name of a host in lower case, without its port: localhost for LocalHost:8080.
func nameOf(host string) string {
	address := url.URL{Host: host}
	return strings.ToLower(address.Hostname())
}
