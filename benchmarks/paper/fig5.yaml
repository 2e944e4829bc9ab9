# Figures 5 and 6: the score, the steps and the CPU, for tasks of one agent, of two, and of both.
version: 1
generate: {tasks: 20}
plan: {refine: false}
cases:
  one: {team: 1}
  two: {team: 2}
  mixed: {team: [1, 2]}
vary: {agents: [2, 5, 10]}
seeds: 100
