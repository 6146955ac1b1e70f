package effect

var javaScriptPrograms = []program{}
