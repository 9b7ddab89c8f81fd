(** Ordered fields, such as the rationals and the reals, and inequalities between finite sums. *)

From Spinref Require Export Enclosure.

Class ordered_field (R : numbers) := {
  at_most : R -> R -> Prop;
  inverse : R -> R;
  field_order : is_order at_most;
  field_total : forall a b, at_most a b \/ at_most b a;
  field_decide : forall a b, {at_most a b} + {~ at_most a b};
  field_inverse : forall a, ~ at_most a 0 -> a * inverse a = 1
}.

Declare Scope order_scope.
Notation "a <= b" := (at_most a%num b%num) : order_scope.
Notation "a < b" := (~ at_most b%num a%num) : order_scope.
Local Open Scope order_scope.

Section Order.
  Context {R : numbers} {laws : is_ring R} {order : ordered_field R}.
  Add Ring R_ring : (@ring_laws R laws).
  Implicit Types a b c d : R.

  (** |a| <= b. *)
  Definition bounded a b : Prop := - b <= a /\ a <= b.

  Definition signum a : R := if field_decide 0 a then 1 else - (1).
  Definition magnitude a : R := signum a * a.

  Lemma le_by d a b : 0 <= d -> b - a = d -> a <= b.
  Proof. apply (leq_by _ field_order). Qed.

  Lemma le_difference a b : a <= b -> 0 <= b - a.
  Proof. apply (order_difference _ field_order). Qed.

  Lemma square_nonnegative a : 0 <= a * a.
  Proof. apply (order_square _ field_order). Qed.

  Lemma add_nonnegative a b : 0 <= a -> 0 <= b -> 0 <= a + b.
  Proof. apply (order_add _ field_order). Qed.

  Lemma mul_nonnegative a b : 0 <= a -> 0 <= b -> 0 <= a * b.
  Proof. apply (order_mul _ field_order). Qed.

  Lemma sum_of_nonnegative {X} l (f : X -> R) : (forall x, In x l -> 0 <= f x) -> 0 <= sum l f.
  Proof. apply (sum_nonnegative _ field_order). Qed.

  Lemma one_nonnegative : 0 <= (1 : R).
  Proof. apply (le_by _ _ _ (square_nonnegative 1)). ring. Qed.

  Lemma le_equal a b : a = b -> a <= b.
  Proof. intros ->. apply (le_by _ _ _ (square_nonnegative 0)). ring. Qed.

  #[export] Instance at_most_preorder : PreOrder (@at_most R order).
  Proof.
    split; [intros a; now apply le_equal|]. intros a b c Hab%le_difference Hbc%le_difference.
    apply (le_by _ _ _ (add_nonnegative _ _ Hab Hbc)). ring.
  Qed.

  Lemma add_le a b c d : a <= b -> c <= d -> a + c <= b + d.
  Proof. intros H%le_difference H'%le_difference. apply (le_by _ _ _ (add_nonnegative _ _ H H')). ring. Qed.

  Lemma mul_le_left c a b : 0 <= c -> a <= b -> c * a <= c * b.
  Proof. intros Hc H%le_difference. apply (le_by _ _ _ (mul_nonnegative _ _ Hc H)). ring. Qed.

  Lemma mul_le_right c a b : 0 <= c -> a <= b -> a * c <= b * c.
  Proof. intros Hc H%le_difference. apply (le_by _ _ _ (mul_nonnegative _ _ Hc H)). ring. Qed.

  Lemma mul_le a b c d : 0 <= a -> 0 <= c -> a <= b -> c <= d -> a * c <= b * d.
  Proof.
    intros Ha Hc Hab Hcd. transitivity (b * c); [now apply mul_le_right|].
    apply mul_le_left; [now transitivity a|exact Hcd].
  Qed.

  Lemma sum_le {X} l (f g : X -> R) : (forall x, In x l -> f x <= g x) -> sum l f <= sum l g.
  Proof. induction l; simpl; intros H; [reflexivity|]. apply add_le; auto. Qed.

  Lemma term_le_sum {X} l (f : X -> R) x : (forall y, In y l -> 0 <= f y) -> In x l -> f x <= sum l f.
  Proof.
    intros Hf (before & after & ->)%in_split. apply (le_by (sum (before ++ after) f)).
    - apply sum_of_nonnegative. intros y [Hy|Hy]%in_app_or; auto with datatypes.
    - rewrite !sum_app. simpl. ring.
  Qed.

  Lemma lt_le a b : a < b -> a <= b.
  Proof. now destruct (field_total a b). Qed.

  Lemma inverse_nonnegative a : 0 < a -> 0 <= inverse a.
  Proof.
    intros Ha. apply (le_by _ _ _ (mul_nonnegative _ _ (lt_le _ _ Ha) (square_nonnegative (inverse a)))).
    ring [(field_inverse a Ha)].
  Qed.

  Lemma cancel_le c a b : 0 < c -> c * a <= c * b -> a <= b.
  Proof.
    intros Hc H%le_difference. apply (le_by _ _ _ (mul_nonnegative _ _ (inverse_nonnegative c Hc) H)).
    ring [(field_inverse c Hc)].
  Qed.

  Lemma mul_positive a b : 0 < a -> 0 < b -> 0 < a * b.
  Proof. intros Ha Hb H. apply Hb, (cancel_le a); [exact Ha|]. now replace (a * 0) with (0 : R) by ring. Qed.

  Lemma inverse_mul a b : 0 < a -> 0 < b -> inverse (a * b) = inverse a * inverse b.
  Proof.
    intros Ha Hb. transitivity (a * inverse a * (b * inverse b) * inverse (a * b)).
    - rewrite !field_inverse by assumption. ring.
    - transitivity (a * b * inverse (a * b) * (inverse a * inverse b)); [ring|].
      rewrite field_inverse by now apply mul_positive. ring.
  Qed.

  Lemma le_of_squares a b : 0 <= b -> a * a <= b * b -> a <= b.
  Proof.
    intros Hb H. destruct (field_decide a b) as [|Hab]; [easy|].
    assert (Ha : 0 < a) by (intros Ha; apply Hab; now transitivity (0 : R)).
    apply (cancel_le a _ _ Ha). transitivity (b * b); [exact H|]. now apply mul_le_right, lt_le.
  Qed.

  Lemma bounded_of_squares a b : 0 <= b -> a * a <= b * b -> bounded a b.
  Proof.
    intros Hb H. split; [|now apply le_of_squares]. apply (le_by (b - - a)); [|ring].
    apply le_difference, le_of_squares; [exact Hb|]. now replace (- a * - a) with (a * a) by ring.
  Qed.

  Lemma bounded_square a b : bounded a b -> a * a <= b * b.
  Proof. intros [H%le_difference H'%le_difference]. apply (le_by _ _ _ (mul_nonnegative _ _ H H')). ring. Qed.

  Lemma bounded_nonnegative a b : bounded a b -> 0 <= b.
  Proof.
    intros [H H']. destruct (field_total 0 a) as [|Ha]; [now transitivity a|].
    apply (le_by (0 - - b)); [|ring]. apply le_difference. now transitivity a.
  Qed.

  Lemma bounded_self a : 0 <= a -> bounded a a.
  Proof. intros Ha. now apply bounded_of_squares. Qed.

  Lemma bounded_magnitude a : bounded a (magnitude a).
  Proof.
    unfold magnitude, signum. destruct (field_decide 0 a) as [Ha|Ha%lt_le];
      (apply bounded_of_squares; [apply (le_by _ _ _ (le_difference _ _ Ha))|apply le_equal]; ring).
  Qed.

  Lemma bounded_signum a : bounded (signum a) 1.
  Proof.
    apply bounded_of_squares; [exact one_nonnegative|]. unfold signum.
    destruct (field_decide 0 a); apply le_equal; ring.
  Qed.

  Lemma bounded_weaken a b c : bounded a b -> b <= c -> bounded a c.
  Proof.
    intros [H H'] Hbc. split; [|now transitivity b]. transitivity (- b); [|exact H].
    apply (le_by _ _ _ (le_difference _ _ Hbc)). ring.
  Qed.

  Lemma bounded_add a b c d : bounded a b -> bounded c d -> bounded (a + c) (b + d).
  Proof. intros [] []. split; [replace (- (b + d)) with (- b + - d) by ring|]; now apply add_le. Qed.

  Lemma bounded_mul a b c d : bounded a b -> bounded c d -> bounded (a * c) (b * d).
  Proof.
    intros H H'. apply bounded_of_squares; [eauto using mul_nonnegative, bounded_nonnegative|].
    replace (a * c * (a * c)) with (a * a * (c * c)) by ring.
    replace (b * d * (b * d)) with (b * b * (d * d)) by ring.
    apply mul_le; auto using square_nonnegative, bounded_square.
  Qed.

  Lemma bounded_sum {X} l (f g : X -> R) :
    (forall x, In x l -> bounded (f x) (g x)) -> bounded (sum l f) (sum l g).
  Proof. induction l; simpl; intros H; [now apply bounded_self|]. apply bounded_add; auto. Qed.
End Order.

(** Proves that a sum or product of nonnegative terms is nonnegative. *)
Ltac nonnegative :=
  repeat first [solve [auto using square_nonnegative, one_nonnegative, lt_le, inverse_nonnegative]
               |simple apply mul_nonnegative|simple apply sum_of_nonnegative; intros ? ?].
