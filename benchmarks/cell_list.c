/* The baseline: weighted_zones as a plain single-threaded cell-list loop on a torus.
 * Usage: cell_list FISH STEPS. Prints fish-steps per CPU-second, neighbours a fish, and order.
 * The scene is that of benchmarks/scale.py. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define REPULSION 0.25
#define ORIENTATION 0.7
#define SIGHT 1.0
#define STEP 0.1

typedef struct { double x, y; } Vector;

static void add_unit(Vector *sum, double weight, Vector v) {
  double length = sqrt(v.x * v.x + v.y * v.y);
  if (length > 1e-12) sum->x += weight * v.x / length, sum->y += weight * v.y / length;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  int n = atoi(argv[1]), steps = atoi(argv[2]);
  double size = sqrt(n * M_PI / 10);
  int cells = size / SIGHT, *head = malloc(sizeof(int) * cells * cells), *next = malloc(sizeof(int) * n);
  Vector *at = malloc(sizeof(Vector) * n), *nose = malloc(sizeof(Vector) * n), *turned = malloc(sizeof(Vector) * n);
  for (int i = 0; i < n; i++) {
    double angle = 2 * M_PI * drand48();
    at[i] = (Vector){size * drand48(), size * drand48()};
    nose[i] = (Vector){cos(angle), sin(angle)};
  }

  long pairs = 0;
  clock_t started = clock();
  for (int step = 0; step < steps; step++) {
    for (int c = 0; c < cells * cells; c++) head[c] = -1;
    for (int i = 0; i < n; i++) {
      int c = (int)(at[i].y / size * cells) % cells * cells + (int)(at[i].x / size * cells) % cells;
      next[i] = head[c], head[c] = i;
    }
    for (int c = 0; c < cells * cells; c++)
      for (int i = head[c]; i >= 0; i = next[i]) {
        Vector near = {0, 0}, along = {0, 0}, far = {0, 0};
        for (int row = c / cells - 1; row <= c / cells + 1; row++)
          for (int column = c % cells - 1; column <= c % cells + 1; column++)
            for (int j = head[(row + cells) % cells * cells + (column + cells) % cells]; j >= 0; j = next[j]) {
              double dx = at[j].x - at[i].x, dy = at[j].y - at[i].y;
              if (dx > size / 2) dx -= size; else if (dx < -size / 2) dx += size;
              if (dy > size / 2) dy -= size; else if (dy < -size / 2) dy += size;
              double square = dx * dx + dy * dy;
              if (j == i || square >= SIGHT * SIGHT) continue;
              pairs++;
              if (square < REPULSION * REPULSION) near.x += dx, near.y += dy;
              else if (square < ORIENTATION * ORIENTATION) along.x += nose[j].x, along.y += nose[j].y;
              else far.x += dx, far.y += dy;
            }
        Vector wanted = nose[i];
        add_unit(&wanted, -1, near), add_unit(&wanted, 1, along), add_unit(&wanted, 0.25, far);
        turned[i] = (Vector){0, 0};
        add_unit(&turned[i], 1, wanted);
      }
    for (int i = 0; i < n; i++) {
      nose[i] = turned[i];
      at[i] = (Vector){fmod(at[i].x + STEP * nose[i].x + size, size), fmod(at[i].y + STEP * nose[i].y + size, size)};
    }
  }
  double seconds = (double)(clock() - started) / CLOCKS_PER_SEC;

  Vector mean = {0, 0};
  for (int i = 0; i < n; i++) mean.x += nose[i].x / n, mean.y += nose[i].y / n;
  printf("%.0f %.2f %.4f\n", (double)n * steps / seconds, (double)pairs / n / steps, hypot(mean.x, mean.y));
  return 0;
}
