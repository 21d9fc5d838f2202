// options: -Dplain=a=b -Dline.separator=| -Duser.language=tr -Dfile.encoding=ISO-8859-1 -Duser.home=/home/x -ea
import java.nio.charset.Charset;

/** What the library works out offline must still follow the command line. */
public class Properties {
    public static void main(String[] args) {
        System.out.println(System.getProperty("plain") + System.getProperty("absent")
                + System.getProperty("user.home"));
        System.out.println((int) "i".toUpperCase().charAt(0));
        System.out.println(Charset.defaultCharset() + " " + "é".getBytes().length);
        System.out.printf("%.1f%n", 0.5);
        try {
            assert args.length > 0 : "asserted";
        } catch (AssertionError e) {
            System.out.println(e.getMessage());
        }
    }
}
