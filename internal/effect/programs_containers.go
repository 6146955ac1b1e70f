package effect

var containerPrograms = []program{}
