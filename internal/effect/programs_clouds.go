package effect

const (
	awsTarget    = "aws {--profile}"
	gcloudTarget = "gcloud {--project} {--account} {--configuration}"
	azTarget     = "az {--subscription}"

	awsSecretOperations = `get-secret-value, batch-get-secret-value, get-login, get-login-password, get-*token*,
		get-*credentials*, get-password-data, assume-role*, assume-root, create-access-key, create-key-pair,
		create-service-specific-credential, create-token*, generate-*token, generate-data-key*, decrypt, get-api-key*,
		get-function, get-function-configuration, get-instance-access-details, get-*-password, download-default-key-pair,
		describe-user-pool-client`
)

// awsOperation completes an entry, since any operation can be given a file.
func awsOperation(entry program) program {
	entry.judge = awsReadsFiles
	return entry
}

var awsOperations = []program{
	{name: "help", does: Inspect},
	hostedSecrets(awsSecretOperations), hostedSignIn,
	{
		name: "get-parameter*", does: Fetch, target: awsTarget, anyFlag: true, flags: "--with-decryption",
		when: []variant{{given: "--with-decryption", does: Secret, says: "Prints stored passwords or keys"}},
	},
	{
		name: "get-object", does: Fetch, target: awsTarget, flags: "--bucket= --key= --range= --version-id=",
		operands: "write...",
	},
	awsOperation(hostedReads(
		awsTarget,
		"describe-*, list-*, get-*, head-*, batch-get-*, lookup-*, search-*, validate-*, filter-log-events, tail, scan, query, wait",
	)),
	hostedDestroys("delete-*, terminate-*, remove-*, purge-*, deregister-*, batch-delete-*, admin-delete-*, force-delete-*, schedule-key-deletion, close-account, release-*"),
	{name: "update-kubeconfig", does: Configure, says: "Points later commands at a cluster", anyFlag: true},
	{name: "start-session, send-command, execute-command, ssh", does: Remote, anyFlag: true},
	{name: "publish-package-version, put-image", does: Release, anyFlag: true},
	awsOperation(hostedRest),
}

var (
	bucketDryRun   = variant{given: "--dryrun", does: Fetch, target: awsTarget, says: "Shows what {name} would do"}
	awsBucketFlags = `--recursive --dryrun --quiet --exclude= --include= --acl= --content-type= --cache-control=
		--content-encoding= --storage-class= --sse? --metadata= --metadata-directive= --only-show-errors --no-progress
		--size-only --exact-timestamps --follow-symlinks --delete`
)

func cloudPrograms() []program {
	return []program{
		{
			name: "aws",
			flags: `--profile= --region= --output= --query= --endpoint-url=setting --ca-bundle=setting --no-verify-ssl
				--no-cli-pager --no-paginate --no-sign-request --debug --color= --cli-read-timeout= --cli-connect-timeout=
				--cli-binary-format=`,
			sub: []program{
				{name: "help", does: Inspect}, hostedSignIn,
				{name: "configure", does: Configure, sub: []program{
					hostedReads(awsTarget, "list, list-profiles"), hostedSecrets("export-credentials"),
					{name: "get", does: Secret, when: []variant{{given: "word=region,output", does: Inspect}}},
					{
						name: "*", does: Configure, target: "{name} {1} {--profile}", says: "Changes the stored AWS settings",
						anyFlag: true,
					},
				}},
				{name: "s3", sub: []program{
					hostedReads(awsTarget, "ls"), hostedSecrets("presign"), hostedChanges("mb, website"), hostedDestroys("rb"),
					{
						name: "rm", does: Destroy, says: "Deletes {args} from cloud storage", flags: awsBucketFlags,
						when: []variant{bucketDryRun},
					},
					{
						name: "cp, mv, sync", flags: awsBucketFlags, operands: "text...",
						judge: bucketCopy(awsTarget, "--dryrun", "--delete"),
					},
				}},
				{name: "*", sub: awsOperations},
			},
			examples: []example{
				{"aws sts get-caller-identity", "fetch"}, {"aws --profile dev ec2 describe-instances --instance-ids i-1", "fetch"},
				{"aws logs tail /aws/lambda/a --follow", "fetch"}, {"aws ec2 terminate-instances --instance-ids i-1", "destroy"},
				{"aws ec2 frobnicate", "publish"}, {"aws ecr get-login-password", "secret"},
				{"aws secretsmanager get-secret-value --secret-id a", "secret"},
				{"aws ssm get-parameter --name a --with-decryption", "secret"}, {"aws configure set region a", "configure"},
				{"aws ssm put-parameter --value file://.env", "publish secret"},
				{"aws s3api get-object --bucket a --key b ~/.zshrc", "fetch configure"},
				{"aws ssm start-session --target i-1", "remote"}, {"aws s3 ls s3://a", "fetch"}, {"aws s3 cp s3://a/b .", "fetch"},
				{"aws s3 cp .env s3://a", "publish secret"}, {"aws s3 sync dist s3://a --delete", "destroy"},
				{"aws s3 sync dist s3://a --delete --dryrun", "fetch"}, {"aws s3 sync s3://a ~/Documents --delete", "fetch wipe"},
				{"aws s3 mv s3://a/b .", "fetch destroy"}, {"aws s3 mv README.md s3://a", "publish delete"},
				{"aws s3 rm s3://a --recursive", "destroy"}, {"aws s3 rb s3://a", "destroy"},
				{"aws s3 cp a $DEST", "publish unclear"}, {"aws s3 cp a s3://a --sse AES256", "publish"},
				{"aws s3 cp s3://a/i.sh - | sh", "fetch run-download"},
			},
		},
		{
			name: "gcloud", anyFlag: true, operands: "path...", judge: gcloudCommand,
			flags: `--project= --account= --configuration= --format= --filter= --limit= --region= --zone= --location=
				--verbosity= -q|--quiet --command= --impersonate-service-account=setting --flags-file=setting --log-http
				--out-file=write --destination=path`,
			sub: []program{{name: "storage", anyFlag: true, operands: "path...", judge: gcloudCommand, sub: []program{
				hostedReads(gcloudTarget, "ls, du, cat, hash"), hostedDestroys("rm"),
				{
					name: "cp, mv, rsync",
					flags: `-r|-R|--recursive -n|--no-clobber -x|--exclude= --cache-control= --content-type= --dry-run
						--delete-unmatched-destination-objects`,
					operands: "text...", judge: bucketCopy(gcloudTarget, "--dry-run", "--delete-unmatched-destination-objects"),
				},
			}}},
			examples: []example{
				{"gcloud compute instances list --project a", "fetch"}, {"gcloud beta run services describe delete", "fetch"},
				{"gcloud logging read 'severity>=ERROR'", "fetch"}, {"gcloud compute instances frobnicate list", "publish"},
				{"gcloud run deploy list", "publish"}, {"gcloud sql instances delete a -q", "destroy"},
				{"gcloud auth print-access-token", "secret"}, {"gcloud secrets versions access latest --secret a", "secret"},
				{"gcloud config set project a", "configure"}, {"gcloud auth list", "fetch"},
				{"gcloud compute ssh a --command 'rm a'", "remote delete"}, {"gcloud storage rm -r gs://a", "destroy"},
				{"gcloud storage buckets delete gs://a", "destroy"}, {"gcloud storage cp a gs://a", "publish"},
				{"gcloud iam service-accounts keys create a", "secret"},
			},
		},
		{
			name: "gsutil", leading: "-m -q -h= -u= -o=setting",
			sub: []program{
				hostedReads("gcloud", "ls, du, cat, stat, hash, version"), hostedDestroys("rm, rb"), hostedSecrets("signurl"),
				{name: "config", does: Configure, anyFlag: true},
				{name: "cp, mv", flags: "-r|-R -n -c -Z -z= -a=", operands: "text...", judge: bucketCopy("gcloud", "", "")},
				{name: "rsync", flags: "-r|-R -n -d -c -x= -a=", operands: "text...", judge: bucketCopy("gcloud", "-n", "-d")},
				hostedRest,
			},
			examples: []example{
				{"gsutil ls gs://a", "fetch"}, {"gsutil -m rsync -rd dist gs://a", "destroy"}, {"gsutil cp -n a gs://a", "publish"},
				{"gsutil -m rm -r gs://a", "destroy"},
			},
		},
		{
			name: "bq", flags: "--project_id= --dataset_id= --location= --format= -q|--quiet --headless",
			sub: []program{
				hostedReads("gcloud {--project_id}", "ls, show, head, version"), hostedDestroys("rm, truncate"),
				{
					name: "query",
					flags: `--use_legacy_sql? --nouse_legacy_sql -n|--max_rows= --dry_run --parameter= --destination_table=
						--replace`,
					operands: "text...", judge: bqQuery,
				},
				hostedRest,
			},
			examples: []example{
				{"bq ls", "fetch"}, {"bq query --nouse_legacy_sql 'select 1'", "query"},
				{"bq query --destination_table a.b 'select 1'", "query change-data"}, {"bq query < a.sql", "change-data"},
				{"bq rm -r -f a", "destroy"}, {"bq mk a", "publish"},
			},
		},
		{
			name: "az", anyFlag: true, operands: "path...", judge: azCommand,
			flags: `--subscription= -n|--name= -g|--resource-group= -o|--output= --query= -m|--method= -f|--file=path
				--expose-token --show-secrets|--show-values`,
			examples: []example{
				{"az vm list -g a -o table", "fetch"}, {"az group delete -n a --yes", "destroy"},
				{"az vm frobnicate --size list", "publish"}, {"az login", "configure"},
				{"az storage account keys list -n a", "secret"}, {"az keyvault secret show -n a", "secret"},
				{"az account get-access-token", "secret"}, {"az vm run-command invoke -n a", "remote"},
				{"az rest -m delete --url /a", "destroy"}, {"az deployment group create --mode Complete", "destroy"},
			},
		},
	}
}
