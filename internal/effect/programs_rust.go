package effect

var rustPrograms = []program{}
