package law

var rademacherFamily = Family{
	Name: "rademacher",
	Doc:  "−1 or 1, equally likely",
	build: func(a *Args) Law {
		half := a.graph.Const(0.5)
		return newFinite([]node{half.Const(-1), half.Const(1)}, []node{half, half})
	},
}
