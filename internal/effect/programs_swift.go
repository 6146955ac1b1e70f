package effect

var swiftPrograms = []program{}
