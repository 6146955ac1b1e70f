package effect

var forgePrograms = []program{}
