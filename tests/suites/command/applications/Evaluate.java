import clojure.java.api.Clojure;
import clojure.lang.IFn;

/** Clojure compiles each form that it evaluates to a class file, and defines it in a loader of its own. */
public class Evaluate {
    public static void main(String[] args) {
        IFn evaluate = Clojure.var("clojure.core", "load-string");
        String[] forms = {
            "(reduce + (map #(* % %) (range 1000)))",
            "(defprotocol Shape (area [s])) (defrecord Square [side] Shape (area [_] (* side side))) (area (->Square 7))",
            "(defmacro unless [c a b] `(if ~c ~b ~a)) (unless false :yes :no)",
            "(str (proxy [Object] [] (toString [] \"by proxy\")))",
            "(sort (reify java.util.Comparator (compare [_ a b] (- b a))) [3 1 2])",
            "(try (/ 1 0) (catch ArithmeticException e (.getMessage e)))",
            "(loop [i 0 sum 0] (if (< i 200000) (recur (inc i) (+ sum i)) sum))",
        };
        for (String form : forms) {
            System.out.println(evaluate.invoke(form));
        }
    }
}
