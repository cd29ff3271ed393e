"""Values without diagrams: chains of transfer matrices, walked round the rim of skeletons."""
