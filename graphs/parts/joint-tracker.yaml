description: Follow any detections with the joint particle filter of Bhandarkar and Luo 2009.
extends: parts/flow-tracker
params: {motion: parts/joint-motion}
