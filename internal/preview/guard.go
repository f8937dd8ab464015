package preview

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// loopbackNames cannot belong to a site on the web.
var loopbackNames = []string{"127.0.0.1", "localhost", "::1"}

// guard keeps the report from other sites. A page of theirs may ask for it, which the header Origin shows.
// Or a site may point its own name at this machine (DNS rebinding), which the header Host shows.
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
		origin := r.Header.Get("Origin")
		switch {
		case !slices.Contains(names, nameOf(r.Host)):
			http.Error(w, "this preview is only for localhost; if you reach it through a proxy of your own, "+
				"such as JupyterHub's, "+
				"start mcrun preview with --allow-host and the proxy's host name", http.StatusForbidden)
		case origin != "" && origin != "http://"+r.Host && origin != "https://"+r.Host:
			http.Error(w, "this preview is not for the pages of other sites", http.StatusForbidden)
		default:
			routes.ServeHTTP(w, r)
		}
	})
}

// nameOf leaves out the port.
func nameOf(host string) string {
	address := url.URL{Host: host}
	return strings.ToLower(address.Hostname())
}
