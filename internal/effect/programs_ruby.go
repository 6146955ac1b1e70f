package effect

var rubyPrograms = []program{}
