package effect

var systemPrograms = []program{}
