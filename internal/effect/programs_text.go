package effect

var textPrograms = []program{}
