import java.sql.*;
import java.util.Random;

/** Moves money between accounts in H2 until the power fails. It reports as {@code Ledger} does. */
public class Bank {
    static long number(Statement statement, String query) throws SQLException {
        try (ResultSet row = statement.executeQuery(query)) {
            row.next();
            return row.getLong(1);
        }
    }

    public static void main(String[] args) throws Exception {
        try (Connection bank = DriverManager.getConnection("jdbc:h2:/data/bank;WRITE_DELAY=0")) {
            Statement statement = bank.createStatement();
            statement.execute("create table if not exists accounts(id int primary key, balance bigint) as select x, 0 from system_range(0, 9)");
            statement.execute("create table if not exists transfers(id bigint primary key, amount int, note varchar)");
            long count = number(statement, "select count(*) from transfers");
            if (count != number(statement, "select max(id) from transfers")
                    || number(statement, "select sum(balance) from accounts") != 0
                    || number(statement, "select balance from accounts where id = 0") != number(statement, "select -sum(amount) from transfers")) {
                throw new AssertionError("a transaction is there only in part");
            }
            System.out.println("found " + count + ".");
            bank.setAutoCommit(false);
            for (Random random = new Random(); args.length == 0; ) {
                int amount = random.nextInt(100);
                statement.execute("update accounts set balance = balance - " + amount + " where id = 0");
                statement.execute("update accounts set balance = balance + " + amount + " where id = "
                        + (1 + random.nextInt(9)));
                statement.execute("insert into transfers values(" + ++count + ", " + amount + ", space(2000))");
                bank.commit();
                // H2 writes at a commit, and syncs only when it is told to.
                statement.execute("checkpoint sync");
                System.out.println("safe " + count + ".");
            }
        }
    }
}
