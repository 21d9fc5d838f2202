import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Properties;

/** Fills a database in memory with H2, and asks it questions. */
public final class H2 {
    private static final int ROWS = 1000;

    private H2() {}

    private static long work(Connection connection) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute("create table sale(id int primary key, shop int, item varchar(20), cents bigint)");
            statement.execute("create index on sale(shop)");
            try (PreparedStatement insert = connection.prepareStatement("insert into sale values(?, ?, ?, ?)")) {
                for (int id = 0; id < ROWS; id++) {
                    insert.setInt(1, id);
                    insert.setInt(2, id % 23);
                    insert.setString(3, "item " + id % 101);
                    insert.setLong(4, id * 37L % 5000);
                    insert.executeUpdate();
                }
            }
            long sum = statement.executeUpdate("update sale set cents = cents + 1 where shop < 5");
            try (PreparedStatement query = connection.prepareStatement(
                    "select item, sum(cents) from sale where shop = ? group by item order by item")) {
                for (int shop = 0; shop < 23; shop++) {
                    query.setInt(1, shop);
                    try (ResultSet rows = query.executeQuery()) {
                        while (rows.next()) {
                            sum = sum * 31 + rows.getString(1).hashCode() + rows.getLong(2);
                        }
                    }
                }
            }
            statement.execute("drop table sale");
            return sum;
        }
    }

    public static void main(String[] args) throws Exception {
        Connection[] connection = {null};
        Iterations.run(args, () -> {
            if (connection[0] == null) {
                connection[0] = new org.h2.Driver().connect("jdbc:h2:mem:sales", new Properties());
            }
            return work(connection[0]);
        });
        connection[0].close();
    }
}
