package effect

var taskRunners = []program{}
