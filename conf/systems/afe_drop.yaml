description: The advanced front end, dropping the frames that it flags as non-speech
base: afe
features: {flag: true}
dynamics: {drop_frames: true}
