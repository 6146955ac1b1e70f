package effect

var pythonPrograms = []program{}
