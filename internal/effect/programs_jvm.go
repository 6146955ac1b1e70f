package effect

import (
	"slices"
	"strings"
)

var jvmPrograms = []program{
	{
		name: "java", wordFlags: true, operands: "text args", judge: javaRun,
		flags: `-version|--version -jar -cp|-classpath|--class-path= -ea -D* -Xm* -Xss* --enable-preview --source=
			--add-opens= --add-modules= -javaagent*=setting`,
		examples: []example{{"java -version", "routine"}, {"java -Xmx1g -jar a.jar", "run"}, {"java -cp out a.Main", "run"}},
	},
	{
		name: "javac,kotlinc,scalac", does: Build, wordFlags: true, anyFlag: true, operands: "path...",
		flags: `-d|-s|-h=edit -cp|-classpath|--class-path=path -processorpath|--processor-path|-Xplugin=code -J*=setting
			-script=script -e|-expression=inline`,
		examples: []example{{"javac -d out -cp lib/a.jar A.java", "routine"}, {"kotlinc -script a.kts", "run"}},
	},
	{
		name: "mvn|mvnw|mvnd|mvnw.cmd", wordFlags: true, operands: "text...", judge: mavenGoals,
		flags: `-v|--version -V -q|--quiet -B|--batch-mode -e|--errors -X|--debug -o|--offline -U|--update-snapshots
			-N|--non-recursive -am|--also-make -amd|--also-make-dependents -ntp|--no-transfer-progress -nsu -fae|--fail-at-end
			-ff|--fail-fast -fn|--fail-never -pl|--projects= -rf|--resume-from= -f|--file=code -l|--log-file=write
			-s|--settings|-gs=setting --color= -D*|--define= -P*|--activate-profiles= -T*|--threads=`,
		examples: []example{
			{"./mvnw -q -pl a -am clean install -DskipTests", "routine"}, {"mvn test -Dtest='A#b' -T 1C", "routine"},
			{"mvn clean", "delete"}, {"mvn clean deploy", "release"}, {"mvn exec:exec -Dexec.executable=rm", "run option"},
			{"mvn spotless:apply dependency:tree", "routine"}, {"mvn flyway:clean", "destroy"},
			{"mvn help:effective-settings", "secret"}, {"mvn spring-boot:run", "service"}, {"mvn a:b:1:test", "install"},
			{"mvn liquibase:update", "change-data"}, {"mvn dependency:purge-local-repository", "delete"},
		},
	},
	{
		name: "gradle|gradlew|gradlew.bat", anyFlag: true, operands: "text...", judge: gradleTasks,
		flags: `-v|--version --tests= -x|--exclude-task= -p|--project-dir=dir
			-b|--build-file|-c|--settings-file|--include-build=code -I|--init-script=script -g|--gradle-user-home=setting
			--project-cache-dir=edit -D*= -P*= --console= --warning-mode= --max-workers= --configuration= --dependency= --args=
			--task= --group= --gradle-version=setting --gradle-distribution-url=setting -m|--dry-run --scan --stop`,
		when: []variant{
			{given: "--scan", does: Publish, also: true, says: "Uploads a report of the build"},
			{given: "--stop", does: Stop, says: "Stops Gradle's background processes"},
			{given: "bare|-m", does: Build},
		},
		examples: []example{
			{"./gradlew clean :db:test --tests '*A*' --no-daemon -Pa=b", "routine"},
			{"./gradlew :app:assembleRelease spotlessApply", "routine"}, {"./gradlew clean", "delete"},
			{"./gradlew :a:publish", "release"}, {"./gradlew publishToMavenLocal", "routine"}, {"gradle publish -m", "routine"},
			{"gradle --stop", "stop"}, {"gradle bootRun", "service"}, {"gradle flywayClean", "destroy"},
			{"gradle :a:deploy", "publish"},
		},
	},
	{
		name: "sbt|sbtn", wordFlags: true, flags: "-batch -client -no-colors -v -mem= -D*", operands: "text...",
		when: []variant{{given: "bare", does: Run}}, judge: sbtCommands,
		examples: []example{
			{"sbt clean 'core/testOnly *A'", "routine"}, {"sbt 'test; +publishSigned'", "release"}, {"sbt 'eval 1'", "run"},
		},
	},
	{
		name: "ktlint,ktfmt,detekt,scalafmt,google-java-format", does: Build, anyFlag: true,
		flags: "-R|--ruleset|--plugins=code", operands: "edit...",
		when:     []variant{{given: "word=install*", does: Configure}},
		examples: []example{{"ktlint -F", "routine"}, {"ktlint installGitPreCommitHook", "configure"}},
	},
	{
		name: "lein",
		sub: []program{
			{name: "test,check,compile,jar,uberjar,install,cljfmt,eastwood", does: Build, operands: "path..."},
			{name: "deps", does: Dependencies, target: "lein"},
			{name: "clean", does: Delete}, toolPublishes("deploy,release", "", ""),
		},
		examples: []example{{"lein test :only a/b", "routine"}, {"lein deploy", "release"}, {"lein clean", "delete"}},
	},
	{
		name: "clojure|clj", wordFlags: true,
		flags: "-M* -X* -T* -A* -P -Spath -Stree -Sdeps=setting -e|--eval=inline -m|--main=", does: Run,
		target: "clojure {-M*} {-X*} {-T*} {-m} {1}", judge: toolGuess,
		when: []variant{
			{given: "-M*=:test,:lint|-X*=:test !-m bare", does: Build},
			{given: "-P|-Spath|-Stree", does: Dependencies, target: "clojure"},
		},
		examples: []example{{"clojure -M:test", "routine"}, {"clojure -T:build deploy", "run publish"}},
	},
}

var mavenKnownGoals = []toolGoal{
	{
		Release,
		"deploy deploy:* release:perform release:stage nexus-staging:* central-publishing:* jib:build docker:push gpg:sign-and-deploy-file *:*:deploy*",
	},
	{Publish, "release:prepare release:branch site-deploy site:deploy scm:checkin scm:tag sonar:sonar"},
	{Destroy, "flyway:clean liquibase:dropall"},
	{ChangeData, "flyway:migrate flyway:repair flyway:undo flyway:baseline liquibase:update liquibase:rollback"},
	{Secret, "help:effective-settings help:system"},
	{Install, "*:*:* dependency:get archetype:generate"},
	{
		Dependencies,
		"dependency:resolve* dependency:go-offline dependency:sources dependency:copy-dependencies versions:use-* versions:update-* versions:display-*",
	},
	{Service, "spring-boot:run quarkus:dev jetty:run"},
	{Build, `validate initialize generate-* process-* compile test-compile test prepare-package package *integration-test verify install site compiler:* surefire:*
		failsafe:* spotless:check spotless:apply checkstyle:* pmd:* spotbugs:check spotbugs:spotbugs jacoco:* javadoc:* fmt:* formatter:* enforcer:* ktlint:*
		spring-javaformat:* dependency:tree dependency:list dependency:analyze dependency:build-classpath help:effective-pom help:active-profiles versions:set`},
}

var gradleKnownTasks = []toolGoal{
	{Build, "publish*tomavenlocal publishlocal publishm2"},
	{
		Release,
		"publish* uploadarchives closeandrelease* jib bintrayupload artifactorypublish ci-release sonatype*release* release",
	},
	{Destroy, "flywayclean dropall liquibasedropall"}, {Secret, "properties signingreport"},
	{Service, "bootrun quarkusdev"},
	{
		Build,
		"dependencies dependencyinsight projects buildenvironment javadoc dokka* scalafmt* scalafix* package assembly bundledebug bundlerelease cleantest",
	},
}

// Properties that choose a program to run, code to load or a place to write.
const jvmSteeringProperties = `*argline* *jvm* *executable* exec.* *class.path* *classpath* *.home *repo* *directory*
	*dir *outputfile output *url* *agent*`

func javaRun(c *call) {
	if first := c.operand(0); c.has("-jar") || strings.HasSuffix(first.text, ".java") {
		c.runScript(first)
	} else {
		c.addOn(Run, word{text: "java "}.plus(first), "Runs the Java class "+excerpt(first.text))
		toolGuess(c)
	}
}

func mavenGoals(c *call) {
	toolCheckSettings(c, c.values("-D*"), jvmSteeringProperties)
	if len(c.operands) == 0 {
		c.add(Build, "", c.sentence(Build.info().says))
	}
	for i, goal := range c.operands {
		switch {
		case toolKnownGoal(c, mavenKnownGoals, goal.text, goal):
		case goal.text == "clean" && i < len(c.operands)-1: // what it deletes is built again
		case riskOfName(wordsOf(goal.text)) != "":
			toolTasks(c, []word{goal})
		default: // a plugin's goal, whose name says nothing about the plugin
			c.addOn(Run, word{text: "mvn "}.plus(goal), "Runs the Maven goal "+excerpt(goal.text))
		}
	}
}

func gradleTasks(c *call) {
	toolCheckSettings(c, slices.Concat(c.values("-D*"), c.values("-P*")), jvmSteeringProperties)
	if !c.has("-m") {
		jvmTasks(c, c.operands, ":")
	}
}

// sbtCommands judges commands such as "core/testOnly a.B; +publish".
func sbtCommands(c *call) {
	toolCheckSettings(c, c.values("-D*"), jvmSteeringProperties)
	var tasks []word
	for _, operand := range c.operands {
		for command := range strings.SplitSeq(operand.text, ";") {
			if name, _, _ := strings.Cut(strings.TrimLeft(strings.ReplaceAll(command, " / ", "/"), " +~"), " "); name != "" {
				tasks = append(tasks, operand.withText(name))
			}
		}
	}
	jvmTasks(c, tasks, "/")
}

// jvmTasks judges tasks without the name of their subproject, which says nothing about what they do.
func jvmTasks(c *call, tasks []word, separator string) {
	var others []word
	for _, task := range tasks {
		name := task.text[strings.LastIndex(task.text, separator)+1:]
		switch {
		case toolKnownGoal(c, gradleKnownTasks, name, task):
		case name != "clean" && riskOfName(wordsOf(name)) != "":
			others = append(others, task)
		default:
			others = append(others, task.withText(name))
		}
	}
	toolTasks(c, others)
}
