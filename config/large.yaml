# Fifty robots on an open floor.
duration: 300
robots: 50
rule: {name: cohesive}
