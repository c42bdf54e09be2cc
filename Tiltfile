# Runs the demo community on a local cluster that has Strimzi and cert-manager.
# See docs/kubernetes.md.

packages = str(local('ls -d cli/skerry_* edge/skerry_* libs/*/skerry_* services/*/skerry_*', quiet=True)).split()
installed = '/opt/skerry/lib/python3.11/site-packages/'

docker_build(
    'skerry',
    '.',
    dockerfile='deploy/docker/platform.Dockerfile',
    target='reloading',
    live_update=[sync(package, installed + os.path.basename(package)) for package in packages]
    + [run('reload.sh')],
)
docker_build(
    'skerry-edge',
    '.',
    dockerfile='deploy/docker/edge.Dockerfile',
    ignore=['cli', 'services'],
)

manifests = decode_yaml_stream(kustomize('deploy/k8s/overlays/dev'))
k8s_yaml(encode_yaml_stream(manifests))


def named(*kinds):
    return ['%s:%s' % (one['metadata']['name'], one['kind']) for one in manifests if one['kind'] in kinds]


k8s_resource(
    new_name='settings',
    objects=named('Namespace', 'ConfigMap', 'NetworkPolicy', 'Issuer', 'Certificate'),
    labels=['servers'],
)
local_resource(
    'secrets',
    'kubectl -n skerry get secret skerry-clients || '
    + '.venv/bin/skerry secrets --community demo | kubectl -n skerry create -f -',
    resource_deps=['settings'],
    labels=['servers'],
)
k8s_resource(
    new_name='kafka',
    objects=named('Kafka', 'KafkaNodePool', 'KafkaTopic', 'KafkaUser'),
    resource_deps=['settings'],
    labels=['servers'],
)
local_resource(
    'kafka-ready',
    'kubectl -n skerry wait kafka,kafkatopic,kafkauser --all --for=condition=Ready --timeout=15m',
    resource_deps=['kafka'],
    allow_parallel=True,
    labels=['servers'],
)
k8s_resource('skerry-database', resource_deps=['secrets'], labels=['servers'])
k8s_resource('skerry-migrate', resource_deps=['skerry-database'], labels=['servers'])

# The ports of a local plant, so that the commands find the services.
forwards = {'skerry-console': '7400:7400', 'skerry-aai': '7401:7401', 'skerry-ingest': '7402:7401', 'skerry-bsp': '7405:7401'}
services = [one['metadata']['name'] for one in manifests if one['kind'] == 'Deployment']
for service in services:
    k8s_resource(
        service,
        port_forwards=forwards.get(service, []),
        resource_deps=['skerry-migrate', 'kafka-ready'] if service == 'skerry-aai' else ['skerry-aai'],
        labels=['services'],
    )

k8s_resource('skerry-demo', resource_deps=services, labels=['demo'])
k8s_resource('skerry-box', resource_deps=['skerry-demo'], labels=['demo'])
