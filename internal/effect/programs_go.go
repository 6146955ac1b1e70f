package effect

var goPrograms = []program{}
