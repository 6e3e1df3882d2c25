// The size of the largest clique, by branch and bound with greedy colouring on bit sets.
// It reads the number of nodes, and then the two ends of each edge.
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <numeric>
#include <vector>

using Edges = std::vector<std::array<int, 2>>;

template <int Words> struct Search {
    using Set = std::array<uint64_t, Words>;
    std::vector<Set> joined;
    int best = 0;

    static void flip(Set &set, int node) { set[node / 64] ^= uint64_t{1} << node % 64; }
    static bool is_empty(const Set &set) { return set == Set{}; }

    void expand(Set open, int size) {
        int nodes[64 * Words], colours[64 * Words], count = 0;
        Set plain = open;
        for (int colour = 1; !is_empty(plain); colour++) {
            Set free = plain;
            for (int word = 0; word < Words; word++) {
                while (free[word]) {
                    int node = 64 * word + __builtin_ctzll(free[word]);
                    flip(plain, node), flip(free, node);
                    for (int rest = word; rest < Words; rest++) free[rest] &= ~joined[node][rest];
                    if (size + colour > best) nodes[count] = node, colours[count++] = colour;
                }
            }
        }
        while (count-- > 0 && size + colours[count] > best) {
            Set next = open;
            for (int word = 0; word < Words; word++) next[word] &= joined[nodes[count]][word];
            if (is_empty(next)) best = std::max(best, size + 1);
            else expand(next, size + 1);
            flip(open, nodes[count]);
        }
    }

    int run(int count, const Edges &edges) {
        // Nodes with many neighbours are coloured first.
        std::vector<int> degree(count), order(count), place(count);
        for (auto [a, b] : edges) degree[a]++, degree[b]++;
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return degree[a] > degree[b]; });
        Set all{};
        for (int node = 0; node < count; node++) place[order[node]] = node, flip(all, node);
        joined.resize(count);
        for (auto [a, b] : edges) flip(joined[place[a]], place[b]), flip(joined[place[b]], place[a]);
        expand(all, 0);
        return best;
    }
};

int main() {
    int count = 0, a = 0, b = 0;
    Edges edges;
    if (std::scanf("%d", &count) != 1 || count > 448) return 1;
    while (std::scanf("%d %d", &a, &b) == 2) edges.push_back({a, b});
    std::printf("%d\n", count <= 256 ? Search<4>().run(count, edges) : Search<7>().run(count, edges));
}
