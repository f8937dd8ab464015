package spec

func (l *loader) readPlots() {}
