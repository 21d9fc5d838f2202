import clojure.java.api.Clojure;

/**
 * A Clojure prompt on bare metal. Clojure compiles each form that you type to a class file, and burin translates that
 * to DEX on the board. With Debian's libclojure-java:
 *
 * <pre>burin run -cp /usr/share/java/clojure.jar examples/ClojurePrompt.java</pre>
 */
public class ClojurePrompt {
    public static void main(String[] args) {
        Clojure.var("clojure.core", "load-string").invoke("(require 'clojure.main) (ns user) (clojure.main/repl)");
        System.out.println();
    }
}
