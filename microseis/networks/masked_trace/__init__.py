"""The self-supervised denoiser of Ma (2024), which predicts each trace from its neighbours."""
