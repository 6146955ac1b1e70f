package effect

var phpPrograms = []program{}
