/** What the debuggers' tests look at. They name its lines by the comments. */
public class Account {
    static int fee = 1;
    String owner = "Ada";
    long balance;

    long deposit(int amount, String note) {
        double rate = 0.5;
        long total = balance + amount - fee; // DEPOSIT
        balance = total; // STORE
        return total;
    }

    static String label() {
        return "old label";
    }

    @Override
    public String toString() {
        return owner + " has " + balance;
    }

    public static void main(String[] args) {
        Account account = new Account();
        int[] amounts = {10, 20};
        for (int amount : amounts) {
            account.deposit(amount, "wages"); // CALL
        }
        java.util.List.of(3).forEach(n -> account.deposit(n, "tip"));
        try {
            account.deposit(amounts[2], "never");
        } catch (ArrayIndexOutOfBoundsException e) {
            System.out.println(label() + ", old main, " + account);
        }
    }
}
