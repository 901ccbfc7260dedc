"""Global searches over dates, v-infinities and numbers of revolutions, and the particle swarm."""
