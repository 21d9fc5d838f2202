import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;

/** The collections of {@code java.util}: counting, sorting, range queries, a cache, and two searches of a graph. */
public class Containers {
    record Edge(int to, int length) {}

    record Visit(int node, long distance) {}

    private static final int NODES = 6000;

    static long rankWords(List<String> words) {
        Map<String, Integer> counts = new HashMap<>();
        for (String word : words) {
            counts.merge(word, 1, Integer::sum);
        }
        List<Map.Entry<String, Integer>> ranking = new ArrayList<>(counts.entrySet());
        ranking.sort(Map.Entry.<String, Integer>comparingByValue().reversed().thenComparing(Map.Entry::getKey));
        return ranking.hashCode();
    }

    static long queryRanges(Random random) {
        TreeMap<Integer, Integer> stock = new TreeMap<>();
        long sum = 0;
        for (int i = 0; i < 20_000; i++) {
            stock.put(random.nextInt(50_000), i);
            Map.Entry<Integer, Integer> below = stock.floorEntry(random.nextInt(50_000));
            if (below != null && i % 3 == 0) {
                sum += stock.remove(below.getKey());
            }
        }
        for (int value : stock.subMap(10_000, 40_000).values()) {
            sum += value;
        }
        return sum;
    }

    static long cacheMisses(List<String> words) {
        Map<String, Integer> cache = new LinkedHashMap<>(16, 0.75f, true) {
            @Override
            protected boolean removeEldestEntry(Map.Entry<String, Integer> eldest) {
                return size() > 500;
            }
        };
        long misses = 0;
        for (String word : words) {
            if (cache.get(word) == null) {
                cache.put(word, word.length());
                misses++;
            }
        }
        return misses;
    }

    static Map<Integer, List<Edge>> randomGraph(Random random) {
        Map<Integer, List<Edge>> graph = new HashMap<>();
        for (int i = 0; i < 4 * NODES; i++) {
            Edge edge = new Edge(random.nextInt(NODES), 1 + random.nextInt(100));
            graph.computeIfAbsent(i % NODES, node -> new ArrayList<>()).add(edge);
        }
        return graph;
    }

    static long reachable(Map<Integer, List<Edge>> graph) {
        Set<Integer> seen = new HashSet<>(List.of(0));
        Deque<Integer> queue = new ArrayDeque<>(seen);
        while (!queue.isEmpty()) {
            for (Edge edge : graph.get(queue.remove())) {
                if (seen.add(edge.to())) {
                    queue.add(edge.to());
                }
            }
        }
        return seen.size();
    }

    static long shortestPaths(Map<Integer, List<Edge>> graph) {
        Map<Integer, Long> distances = new HashMap<>();
        PriorityQueue<Visit> queue = new PriorityQueue<>(Comparator.comparingLong(Visit::distance));
        queue.add(new Visit(0, 0));
        while (!queue.isEmpty()) {
            Visit visit = queue.remove();
            if (distances.putIfAbsent(visit.node(), visit.distance()) == null) {
                for (Edge edge : graph.get(visit.node())) {
                    queue.add(new Visit(edge.to(), visit.distance() + edge.length()));
                }
            }
        }
        return distances.hashCode();
    }

    public static void main(String[] args) throws Exception {
        List<String> words = Prose.words(50_000);
        Iterations.run(args, () -> {
            Random random = new Random(2);
            Map<Integer, List<Edge>> graph = randomGraph(random);
            long searches = reachable(graph) + shortestPaths(graph);
            return searches + rankWords(words) + queryRanges(random) + cacheMisses(words);
        });
    }
}
