/* A program of your own: Clarke and Wright's savings, with noise, again and again until the time is up.
 *
 *     cc -O2 -o savings savings.c -lm && ./savings INSTANCE SECONDS SEED SHAPE NOISE [OBJECTIVES]
 *
 * It reads Solomon's text, cuts distances to one decimal, and prints each solution that is the best so far. If the
 * objectives have makespan, it does so under each of several limits on a shift, in turn.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MOST 1001
#define SHIFTS 24

typedef struct { double gain; int from, to; } Saving;

static int n, next[MOST], previous[MOST];
static double capacity, x[MOST], y[MOST], demand[MOST], ready[MOST], due[MOST], service[MOST], distance[MOST][MOST];
static Saving savings[MOST * MOST];

static int read_instance(const char *path) {
    FILE *file = fopen(path, "r");
    char line[512];
    double a, b, c, d, e, f, g;
    for (n = -1; file && n + 1 < MOST && fgets(line, sizeof line, file);) {
        int count = sscanf(line, "%lf %lf %lf %lf %lf %lf %lf", &a, &b, &c, &d, &e, &f, &g);
        if (count == 2) capacity = b;
        if (count == 7) n++, x[n] = b, y[n] = c, demand[n] = d, ready[n] = e, due[n] = f, service[n] = g;
    }
    for (int i = 0; i <= n; i++)
        for (int j = 0; j <= n; j++) distance[i][j] = floor(10 * hypot(x[i] - x[j], y[i] - y[j]) + 1e-9) / 10;
    return n > 0;
}

static int by_gain(const void *one, const void *other) {
    double difference = ((const Saving *)other)->gain - ((const Saving *)one)->gain;
    return (difference > 0) - (difference < 0);
}

static int is_feasible(int first, double shift) {
    double time = fmax(ready[0], ready[first] - distance[0][first]), end = time + shift, load = 0;
    for (int here = 0, there = first;; here = there, there = next[there]) {
        time = fmax(time + service[here] + distance[here][there], ready[there]);
        load += demand[there];
        if (time > due[there] + 1e-9 || load > capacity) return 0;
        if (!there) return time <= end + 1e-9;
    }
}

static double build(double shape, double noise, double shift) {
    int count = 0;
    for (int i = 1; i <= n; i++) {
        next[i] = previous[i] = 0;
        for (int j = 1; j <= n; j++) {
            double gain = distance[i][0] + distance[0][j] - shape * distance[i][j];
            if (i != j) savings[count++] = (Saving){gain * (1 + noise * rand() / RAND_MAX), i, j};
        }
    }
    qsort(savings, count, sizeof *savings, by_gain);
    for (Saving *saving = savings; saving < savings + count; saving++) {
        int from = saving->from, to = saving->to, first = from;
        if (next[from] || previous[to]) continue;
        while (previous[first]) first = previous[first];
        if (first == to) continue;
        next[from] = to;
        if (is_feasible(first, shift)) previous[to] = from;
        else next[from] = 0;
    }
    double total = 0;
    for (int i = 1; i <= n; i++) total += distance[i][next[i]] + (previous[i] ? 0 : distance[0][i]);
    return total;
}

int main(int count, char **words) {
    if (count < 6 || !read_instance(words[1]))
        return fputs("usage: savings INSTANCE SECONDS SEED SHAPE NOISE [OBJECTIVES]\n", stderr), 2;
    int shifts = count > 6 && strstr(words[6], "makespan") ? SHIFTS : 1;
    double best[SHIFTS];
    for (int turn = 0; turn < shifts; turn++) best[turn] = INFINITY;
    srand(atoi(words[3]));
    for (int turn = 0; clock() < atof(words[2]) * CLOCKS_PER_SEC; turn = (turn + 1) % shifts) {
        double total = build(atof(words[4]), atof(words[5]), due[0] * pow(0.9, turn));
        if (total >= best[turn]) continue;
        for (int first = 1, route = 0; first <= n; first++) {
            if (previous[first]) continue;
            printf("Route #%d:", ++route);
            for (int stop = first; stop; stop = next[stop]) printf(" %d", stop);
            puts("");
        }
        printf("Cost %.1f\n", best[turn] = total);
    }
}
