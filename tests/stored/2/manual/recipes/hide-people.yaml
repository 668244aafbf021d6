# hide-people.yaml
extends: blur-faces
params: {tracker: people, style: black}
