package effect

var jvmPrograms = []program{}
