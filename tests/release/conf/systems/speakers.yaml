description: A model for each speaker
model: {speaker_passes: 1}
