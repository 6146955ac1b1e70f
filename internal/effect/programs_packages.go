package effect

var systemPackagePrograms = []program{}
