package effect

var nativePrograms = []program{}
