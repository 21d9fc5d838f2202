import static org.objectweb.asm.Opcodes.*;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;

/** Writes legal class files that javac never would into the folder {@code corners}. Each has {@code static int f()}. */
public class Corners {
    static final String BOOTSTRAP = "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/Class;";

    static void method(ClassWriter owner, int flags, String name, String type, Consumer<MethodVisitor> body) {
        MethodVisitor method = owner.visitMethod(flags, name, type, null, null);
        method.visitCode();
        body.accept(method);
        method.visitMaxs(0, 0);
    }

    static void write(String name, int version, Consumer<ClassWriter> members, Consumer<MethodVisitor> value)
            throws Exception {
        ClassWriter owner = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        owner.visit(version, ACC_PUBLIC | ACC_SUPER, name, null, "java/lang/Object", null);
        members.accept(owner);
        method(owner, ACC_PUBLIC | ACC_STATIC, "f", "()I", value.andThen(code -> code.visitInsn(IRETURN)));
        Files.write(Files.createDirectories(Path.of("corners")).resolve(name + ".class"), owner.toByteArray());
    }

    public static void main(String[] args) throws Exception {
        for (String type : new String[] {"Z", "B", "C", "S"}) {
            write("Narrow" + type, V1_8, owner -> method(owner, ACC_STATIC, "wide", "()" + type, code -> {
                code.visitLdcInsn(0x1234_89ab);
                code.visitInsn(IRETURN);
            }), code -> code.visitMethodInsn(INVOKESTATIC, "Narrow" + type, "wide", "()" + type, false));
        }

        write("LateFinal", V1_8, owner -> {
            owner.visitField(ACC_STATIC | ACC_FINAL, "count", "I", null, null);
            method(owner, ACC_STATIC, "bump", "()V", code -> {
                code.visitFieldInsn(GETSTATIC, "LateFinal", "count", "I");
                code.visitInsn(ICONST_3);
                code.visitInsn(IADD);
                code.visitFieldInsn(PUTSTATIC, "LateFinal", "count", "I");
                code.visitInsn(RETURN);
            });
        }, code -> {
            code.visitMethodInsn(INVOKESTATIC, "LateFinal", "bump", "()V", false);
            code.visitFieldInsn(GETSTATIC, "LateFinal", "count", "I");
        });

        // Before version 51, an initialiser is one whatever its flags.
        write("OldInitializer", V1_5, owner -> {
            owner.visitField(ACC_STATIC, "value", "I", null, null);
            method(owner, 0, "<clinit>", "()V", code -> {
                code.visitIntInsn(BIPUSH, 17);
                code.visitFieldInsn(PUTSTATIC, "OldInitializer", "value", "I");
                code.visitInsn(RETURN);
            });
        }, code -> code.visitFieldInsn(GETSTATIC, "OldInitializer", "value", "I"));

        // The bootstrap method counts its calls, and one constant is the argument of another.
        Handle count = new Handle(H_INVOKESTATIC, "Dynamic", "count", BOOTSTRAP + "I)I", false);
        ConstantDynamic inner = new ConstantDynamic("inner", "I", count, 100);
        write("Dynamic", V11, owner -> {
            owner.visitField(ACC_STATIC, "calls", "I", null, null);
            method(owner, ACC_STATIC, "count", count.getDesc(), code -> {
                code.visitFieldInsn(GETSTATIC, "Dynamic", "calls", "I");
                code.visitInsn(ICONST_1);
                code.visitInsn(IADD);
                code.visitInsn(DUP);
                code.visitFieldInsn(PUTSTATIC, "Dynamic", "calls", "I");
                code.visitVarInsn(ILOAD, 3);
                code.visitInsn(IADD);
                code.visitInsn(IRETURN);
            });
        }, code -> {
            code.visitLdcInsn(new ConstantDynamic("outer", "I", count, inner));
            code.visitLdcInsn(inner);
            code.visitInsn(IMUL);
        });

        // Each division has a handler of its own, and the last one's is taken.
        write("ManyHandlers", V1_5, owner -> {}, code -> {
            Label end = new Label();
            for (int i = 0; i < 700; i++) {
                Label from = new Label(), to = new Label(), handler = new Label(), next = new Label();
                code.visitTryCatchBlock(from, to, handler, "java/lang/ArithmeticException");
                code.visitLabel(from);
                code.visitInsn(ICONST_1);
                code.visitIntInsn(SIPUSH, 699 - i);
                code.visitInsn(IDIV);
                code.visitLabel(to);
                code.visitInsn(POP);
                code.visitJumpInsn(GOTO, next);
                code.visitLabel(handler);
                code.visitInsn(POP);
                code.visitIntInsn(SIPUSH, i);
                code.visitJumpInsn(GOTO, end);
                code.visitLabel(next);
            }
            code.visitInsn(ICONST_M1);
            code.visitLabel(end);
        });
    }
}
