# Figure 8: tasks that need equipment. The last case has the paper's split of 8, 6 and 6 tasks.
version: 1
generate: {agents: 10, tasks: 20}
plan: {refine: false}
cases:
  A B: {equipment: [A, B]}
  A B AB: {equipment: [A, B, A+B]}
  A AB ABC: {equipment: [A, A+B, A+B+C, A, A+B, A+B+C, A, A+B, A+B+C, A]}
seeds: 100
