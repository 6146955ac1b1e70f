package effect

var kubernetesPrograms = []program{}
