# peaksift run INPUT -o OUT --profile slurm
# Memory and time come from the rules, and double at each retry. See docs/how-to/cluster.md.
executor: slurm
jobs: 100 # submissions queued or running at once
cores: 1 # of one submission: the plugin runs a group's jobs one after another
local-cores: 1
retries: 2
latency-wait: 60 # a shared file system may show a node's files late
slurm-init-seconds-before-status-checks: 10
# A run takes seconds, so ten share one submission.
groups: [detect=detect]
group-components: [detect=10]
