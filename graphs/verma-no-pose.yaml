description: verma without the pose in its samples' weights (the remark in the paper's 4.1).
extends: verma
nodes:
  motion/condense: {params: {use_pose: false}}
