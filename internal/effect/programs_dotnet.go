package effect

var dotnetPrograms = []program{}
