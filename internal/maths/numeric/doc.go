// Package numeric holds the approximations behind the laws that have no closed form.
//
//	root.go                       finding where a rising function reaches 0
//	inverse.go                    a table of polynomials that stands in for a costly quantile function
//	search.go, mesh.go, panel.go  finding and integrating the mass of a user's density
//	reader.go                     that density's tails and quantiles
//	chebyshev.go                  the interpolation on which the tables and the integrals rest
package numeric
