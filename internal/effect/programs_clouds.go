package effect

var cloudPrograms = []program{}
