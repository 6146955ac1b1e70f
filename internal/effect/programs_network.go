package effect

var networkPrograms = []program{}
