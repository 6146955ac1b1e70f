package effect

var gitPrograms = []program{}
