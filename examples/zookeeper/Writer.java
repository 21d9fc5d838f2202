import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooDefs;
import org.apache.zookeeper.ZooKeeper;

/**
 * A client for {@code ensemble}, which runs on the host. It writes to the members that the arguments name until its
 * input ends, and prints a line for each write that is acknowledged. Then it asks each member by itself for all of
 * those.
 */
public class Writer {
    private static final int SESSION_MILLIS = 30_000;
    /** So that it stops even if nothing tells it to. */
    private static final int MOST_TRIES = 100_000;

    public static void main(String[] members) throws Exception {
        CountDownLatch stop = new CountDownLatch(1);
        Thread listener = new Thread(() -> {
            try {
                System.in.readAllBytes();
            } catch (IOException e) {
                // That ends the input too.
            }
            stop.countDown();
        });
        listener.setDaemon(true);
        listener.start();

        List<String> acknowledged = new ArrayList<>();
        ZooKeeper ensemble = null;
        for (int number = 0; number < MOST_TRIES && stop.getCount() > 0; number++) {
            if (ensemble == null || !ensemble.getState().isAlive()) {
                ensemble = new ZooKeeper(String.join(",", members), SESSION_MILLIS, event -> {});
            }
            String path = "/write" + number;
            try {
                ensemble.create(path, path.getBytes(), ZooDefs.Ids.OPEN_ACL_UNSAFE, CreateMode.PERSISTENT);
                acknowledged.add(path);
                System.out.println("acknowledged " + path);
            } catch (KeeperException e) {
                // There is no leader just now. This write may have happened or not, and nothing was promised.
                Thread.sleep(100);
            }
        }
        ensemble.close();
        for (String member : members) {
            check(member, acknowledged);
        }
    }

    private static void check(String member, List<String> paths) throws Exception {
        try (ZooKeeper one = new ZooKeeper(member, SESSION_MILLIS, event -> {})) {
            // A member may lag behind the leader, and this has it catch up first.
            one.sync("/", (status, path, context) -> {}, null);
            for (String path : paths) {
                if (!path.equals(new String(one.getData(path, false, null)))) {
                    throw new AssertionError(member + " has lost the content of " + path);
                }
            }
        }
        System.out.println(member + " has all " + paths.size() + " acknowledged writes");
    }
}
