kind: slurm        # Trials are submitted to Slurm as a job array. See docs/guide/run-on-a-cluster.md.
jobs: 10           # The trials that are not stored yet are shared among this many jobs.
cpus: 1            # Each job gets this many CPUs, and runs that many trials at once.
time: "60"         # Each job's time limit, in any of sbatch's forms. Quote it, since YAML reads 1:00:00 as 3600.
memory: null       # Each job's memory, such as 4G. Here and in the next three keys, null takes the site's default.
partition: null    # The jobs are submitted to this partition.
account: null      # The jobs are charged to this account.
qos: null          # The jobs ask for this quality of service.
max_running: null  # At most this many jobs run at once. null sets no cap.
setup: []          # Each job runs these shell lines first, such as ["module load python"].
sbatch: {}         # These further options go to sbatch, such as {constraint: epyc, exclusive: true}.
wait: false        # If true, the command shows a progress bar until the jobs have ended.
report: false      # If true, a last job writes the tables and the report once the other jobs have ended.
