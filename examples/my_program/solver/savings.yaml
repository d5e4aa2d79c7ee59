defaults:
  - command

command: examples/my_program/savings {instance} {time_limit} {seed} {shape} {noise} {objectives}
time_limit: 0.5
shape: 1.0
noise: 1.0
