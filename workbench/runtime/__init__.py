"""How a study runs: jobs, pools of workers, checkpoints, progress and precompilation."""
